"""Sharing a server between its visitors: whose request runs when, and what memory it may hold."""
