"""Private. The method of Sarchiz et al., for the fleet's plan and for the study of one line."""
