title: SAP
codes: {dlt: closed, dlfl: closed, teco: closed, clsd: closed, dlv: closed, lkd: "", cnf: done, pcnf: running, rel: open, crtd: open}
tables:
  operations:
    holds: routing
    selects: true
    needs: [Order, Operation/Activity|Activity, Work center]
    columns:
      Order: job
      Operation/Activity|Activity: step
      Work center: machine
      Operation quantity|Operation Quantity (MEINH): quantity
      Confirmed yield|Confirmed yield (MEINH): done_at_step
      Base quantity: per
      System Status: status
      Operation short text: show
      Plant|Control key|Work center description|LatstStartDateExecutn|LatstFinishDateExectn|ActStartDateExecution|ActFinishDateExecutn: ignore
  orders:
    holds: orders
    needs: [Order, Order quantity|Order quantity (GMEIN)]
    columns:
      Order: job
      Material|Material Number: part
      Order quantity|Order quantity (GMEIN): quantity
      Delivered quantity|Delivered quantity (GMEIN)|Quantity Delivered (GMEIN): quantity_done
      Basic finish date: due
      System Status: order_status
      Plant|Order Type|Basic start date|Start date (sched)|Scheduled finish date|Actual finish date|Unit of measure (=GMEIN): ignore
