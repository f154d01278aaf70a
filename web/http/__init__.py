"""The routes other than pages and jobs, and the checks that every request passes through."""
