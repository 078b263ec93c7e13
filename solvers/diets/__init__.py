"""Five ways to share out one month's food, behind one interface: `DietRule`."""
