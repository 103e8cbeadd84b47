package guest

// Init must be the first call in main or TestMain.
func Init() {}
