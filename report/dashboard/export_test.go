package dashboard

// Forms lets a test make sure that it has tried each.
var Forms = forms()
