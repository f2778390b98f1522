from symbolic_hybrid.cli.main import main

main()
