from treadline.cli import main

main()
