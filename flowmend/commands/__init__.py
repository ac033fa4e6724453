"""The commands of `flowmend`. Each module imports the heavy packages inside its commands, so that `--help` is quick."""
