"""Files that are laid out for people to read, turned into a row for each fact."""
