name: zoeppritz
