from mpigraph.cli import main

main()
