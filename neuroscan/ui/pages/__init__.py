"""One module a page, each with a `show(user)`."""
