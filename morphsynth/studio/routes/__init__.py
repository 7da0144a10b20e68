"""The studio's addresses. A fault in what the user typed is an ordinary reply, which the page shows."""
