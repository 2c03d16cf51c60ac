from wabah.cli import main

main()
