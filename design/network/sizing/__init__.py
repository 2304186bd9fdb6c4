"""From a rounded graph to networks with every word length fixed. `sizing.py` lists the steps."""
