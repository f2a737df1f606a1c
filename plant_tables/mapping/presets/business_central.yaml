title: Business Central
words:
  status: {firm planned: open}
tables:
  production order routing lines:
    holds: routing
    selects: true
    needs: [Prod. Order No., Operation No., Run Time]
    columns:
      Prod. Order No.: job
      Operation No.: step
      # "No." is the machine or work centre itself, and outranks the machine's work centre.
      No.|Work Center No.: machine
      Setup Time: setup
      Run Time: time, , per-piece
      Wait Time: wait
      Lot Size: per
      Input Quantity: quantity
      Posted Output Quantity: done_at_step
      Status: order_status
      Routing Status: status
      Setup Time Unit of Meas. Code|Run Time Unit of Meas. Code|Wait Time Unit of Meas. Code: unit
      Description: show
      Type|Routing Link Code|Starting Date-Time|Ending Date-Time|Starting Date|Starting Time|Ending Date|Ending Time: ignore
      Expected Capacity Need|Unit Cost per|Flushing Method|Work Center Group Code|Routing No.: ignore
  routing lines:
    holds: routing
    selects: true
    needs: [Routing No., Operation No., Run Time]
    columns:
      Routing No.: part
      Version Code: version
      Operation No.: step
      No.|Work Center No.: machine
      Setup Time: setup
      Run Time: time, , per-piece
      Wait Time: wait
      Lot Size: per
      Setup Time Unit of Meas. Code|Run Time Unit of Meas. Code|Wait Time Unit of Meas. Code: unit
      Type|Work Center Group Code|Routing Link Code|Unit Cost per: ignore
  work centres:
    holds: machines
    needs: [No., Capacity]
    columns:
      No.: machine
      Capacity: count
      Efficiency: efficiency
      Name|Unit of Measure Code|Shop Calendar Code: ignore
