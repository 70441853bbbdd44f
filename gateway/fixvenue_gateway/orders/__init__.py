"""The order manager: members, their orders and the rules for their requests, in no protocol."""
