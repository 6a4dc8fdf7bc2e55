"""From files as people save them to rows, numbers and places."""
