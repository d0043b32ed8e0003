"""What each section of a report says: typed records that name each case, for its template to word."""
