"""The rules that guess from a file's opening: its format, delimiter, titles, header and labels."""
