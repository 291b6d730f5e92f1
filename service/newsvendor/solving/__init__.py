"""The way through for every entry of the catalog: parse, group, solve, answer."""
