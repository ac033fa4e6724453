"""What a network is: its parts and their fields, the document that describes it, and the events that change it."""
