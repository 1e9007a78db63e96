"""The page, as plain functions from a tab's state to a tree of elements."""
