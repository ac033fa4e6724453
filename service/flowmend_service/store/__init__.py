"""The database, which is the only truth. Functions that take a connection leave the transaction to their caller."""
