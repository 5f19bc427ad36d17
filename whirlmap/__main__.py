from whirlmap.cli import main

main()
