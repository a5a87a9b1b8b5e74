"""The companion papers, as the studies' reports cite them."""

CARLAN = (
    "Cârlan, Babău, Lolea, Creț and Dzițac, Optimal duration evaluation of preventive "
    "maintenance at a power equipment based on costs"
)
MUNTEANU = "Munteanu and Nemeș, Methods for maintenance optimization of power system components"
PEREIRA = (
    "Pereira, Prada, de Melo, Rodrigues and da Guia, Optimization of penalties associated "
    "with unavailabilities of transmission lines"
)
