"""Movements on a sensing floor: recognising, measuring, linking and storing them."""
