title: JobBOSS
words:
  status: {o: open, s: running, c: done}
tables:
  operations:
    holds: routing
    selects: true
    needs: [Job, Work_Center|WC_Vendor, Est_Run_Hrs]
    columns:
      Job: job
      Sequence: step
      Work_Center|WC_Vendor: machine
      Part_Number: part
      Est_Setup_Hrs: setup, hours
      Est_Run_Hrs: time, hours, per-order
      Make_Quantity|Order_Quantity|Est_Required_Qty: quantity
      Act_Run_Qty: done_at_step
      Status: status
      Description|Operation_Service: show
      # The hours were worked out from these.
      Est_Total_Hrs|Run|Run_Method|Est_Run_Per_Part|Job_OperationKey|Job_Operation|Sched_Start|Sched_End|Last_Updated: ignore
  jobs:
    holds: orders
    needs: [Job, Part_Number]
    columns:
      Job: job
      Part_Number: part
      Make_Quantity|Order_Quantity: quantity
      Completed_Quantity: quantity_done
      Promised_Date: due
      Status: order_status
      Rev|Type|Customer_PO|Order_Date|Released_Date|Sched_Start|Sched_End|Est_Total_Hrs|Est_Rem_Hrs|Act_Total_Hrs: ignore
