"""Finding a project's path files, and reading the profiles that were made from them."""
