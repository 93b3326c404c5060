"""How a rule treats its members' corporate actions. What an action does to a share is in `actions`."""
