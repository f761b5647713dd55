"""How demand answers the price, the season and the controls."""
