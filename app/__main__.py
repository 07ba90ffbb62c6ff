from epifill.__main__ import main

main()
