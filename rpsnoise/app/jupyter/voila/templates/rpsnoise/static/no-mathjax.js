// The pages have no formulas, so this stands in for the megabyte of MathJax that Voilà would load.
window.MathJax = { Hub: { Config() {}, Configured() {}, Queue() {}, Register: { StartupHook() {} } } };
