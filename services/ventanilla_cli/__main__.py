from ventanilla_cli.main import main

main()
