"""Private. Sharing each line's failures among its zones, within the one model.

Start at `models`, which fits the fleet and gives each line its `Zones`. `layout` finds the zones,
`shares` their shares of the failures, and `sizes` the customers and minutes in a fault. `work`
allows for work on zones, and `feeders` for a network and the devices that were added to it. The
zones of all lines are laid end to end. See "Zones" in docs/methods.md.
"""
