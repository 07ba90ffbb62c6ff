"""What `read` and `Client.upload` are given, turned into the files and options of an upload."""
