from fixvenue.cli import main

main()
