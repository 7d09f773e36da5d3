"""OCFL objects, as Fedora 6 and its migration tool write them."""
