from rucore.cli import main

main()
