"""What every search shares: candidates, moves, the budget, scenes and their views, and evidence."""
