"""Private. A plan's cautions, assumptions and reasons, as codes with values. `views` words them."""
