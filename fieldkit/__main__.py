from fieldkit.cli.main import main

main()
