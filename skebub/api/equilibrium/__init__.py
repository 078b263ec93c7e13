"""What state does the ecosystem hold, and do the searches for it agree?"""
