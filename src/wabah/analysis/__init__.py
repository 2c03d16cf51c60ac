"""One module per question. Each returns frozen data and never prints."""
