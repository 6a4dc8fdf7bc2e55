"""The experiments of Savaşer, Kınay, Kara and Cay (2018), run as ordinary pipelines."""
