"""What several formats share below the level of meaning: compression, encodings, XML, and the values in cells."""
