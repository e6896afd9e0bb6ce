"""What a graph's bytes may be packed in: compression, an archive, a workbook, or a folder of parts."""
