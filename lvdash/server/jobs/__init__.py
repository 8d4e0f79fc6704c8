"""Long work, away from the web workers.

The page polls the board about a job's key. When the job's turn comes, one of the pages that want it gets a
ticket and triggers the Dash background callback with it. Progress and result go through the board, so a whole
class shares one computation, and a job ends as soon as nobody wants it.
"""
