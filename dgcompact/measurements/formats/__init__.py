"""One reader a file format. Each gives blocks of columns under the file's own headers."""
