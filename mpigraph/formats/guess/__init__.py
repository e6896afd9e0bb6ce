"""The rules that guess what a file does not state: its format, delimiter, titles, header and labels.

`detect` tells the format. `table` cuts a sample of the opening lines into rows of `cells`, and the files named
`...layout` work out from the opening where a format's data stand. Every rank holds the same opening and comes to the
same answer, so the rules need no communication. Their thresholds are rules of thumb. Where a file has two likely
readings, a note tells the user which was taken and names the option for the other.
"""
