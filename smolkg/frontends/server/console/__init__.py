"""What the console's page asks of the server, besides SPARQL. The page itself is in `../static`.

`routes` lists the questions. They are about a query's text (`queries`), the graph (`browsing`), the program
(`program`) and its past (`marks`).
"""
