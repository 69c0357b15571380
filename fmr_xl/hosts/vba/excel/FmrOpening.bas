' Written by fmr-xl. `fmr-xl upgrade` replaces this module, so keep your code in another.
' Its job: what is done on opening. Excel takes the Function Wizard's help only at run time.
Option Explicit
Option Private Module

Public Sub FmrOpen()
    Dim wasAddin As Boolean, wasSaved As Boolean
    ' Help is never worth an error message.
    On Error Resume Next
    wasAddin = ThisWorkbook.IsAddin
    wasSaved = ThisWorkbook.Saved
    ' Excel refuses to describe the macros of a hidden workbook.
    If wasAddin Then
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
    End If
    DescribeAll
    If wasAddin Then
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = True
    Else
        Recalculate
    End If
    ThisWorkbook.Saved = wasSaved
End Sub

' Excel shows the saved values on opening. Without Python they stay, but for the connection's own cell.
Private Sub Recalculate()
    Dim sheet As Worksheet, mode As Long, trouble As String
    On Error Resume Next
    If FmrTrouble() = "" Then
        ' Otherwise each sheet's turn would price again all that depends on it.
        mode = Application.Calculation
        If mode <> 0 Then Application.Calculation = xlCalculationManual
        For Each sheet In ThisWorkbook.Worksheets
            Err.Clear
            ' Switching this off and on has the sheet recalculated, and no other workbook.
            If sheet.EnableCalculation Then
                sheet.EnableCalculation = False
                sheet.EnableCalculation = True
            End If
            If Err.Number <> 0 Then trouble = Err.Description
        Next sheet
        If mode <> 0 Then Application.Calculation = mode
    End If
    ThisWorkbook.Names("Start_Connection").RefersToRange.Calculate
    If trouble <> "" Then MsgBox "The cells still show their saved values (" & trouble & "): press Ctrl+Alt+F9.", vbExclamation, "FMR"
End Sub

Private Sub Describe(ByVal functionName As String, ByVal text As String, ByRef texts() As String)
    Dim fullName As String
    On Error Resume Next
    ' The add-in and an open workbook may both have a function of this name.
    fullName = "'" & Replace(ThisWorkbook.Name, "'", "''") & "'!" & functionName
    If texts(0) = "" Then
        Application.MacroOptions Macro:=fullName, Description:=text, Category:="FMR"
    Else
        Application.MacroOptions Macro:=fullName, Description:=text, Category:="FMR", ArgumentDescriptions:=texts
    End If
End Sub
