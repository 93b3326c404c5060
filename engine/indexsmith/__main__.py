from indexsmith.cli import main

main(prog_name="indexsmith")
