package fleet

// InvoiceFields names what a line of the vendor's invoice may say. A line bills a job, which job_id
// names, or cars on a shift, which has a start.
var InvoiceFields = []string{
	"invoice", "job_id", "department", "amount", "charge_type", "start", "end", "hours", "vehicles", "rate", "fleet",
}
