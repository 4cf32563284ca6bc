from lmd_pg.cli import main

main()
