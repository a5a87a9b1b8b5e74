"""Reading and writing files without harm to a database among them."""
