"""The compiled inner loops of the search, over the records of `layout`."""
