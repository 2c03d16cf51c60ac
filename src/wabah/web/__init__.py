"""The workbench: a page on this computer, and the server and the workers behind it."""
